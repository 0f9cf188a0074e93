export { backgroundFlowsOf, benchPartsOf } from './bench.js';
export { type Format, formatsOf, type Packet, SERVICE } from './packets.js';
export { type MemberPins, pinsOf, stagesOf } from './pins.js';
export { completionCycles } from './timing.js';
export type { Barrier, Member, Relay, Scheme } from './types.js';
