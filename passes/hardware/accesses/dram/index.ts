export { dramController } from './controller.js';
export { dramDevice, MOST_STORED_LINE_BITS } from './device.js';
export { DRAM_VIOLATIONS } from './monitor.js';
export { dramWires } from './pins.js';
