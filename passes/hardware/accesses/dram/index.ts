export { dramController } from './controller.js';
export { dramDevice } from './device.js';
export { DRAM_VIOLATIONS } from './monitor.js';
export { dramWires } from './pins.js';
