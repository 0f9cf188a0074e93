export { runClosedLoop } from './closed-loop.js';
export { type Delivery, deliveriesOf } from './delivery.js';
export { type Experiment, type Point, runExperiment } from './experiment.js';
export { allowedLags, type Miss, missesIn, runLength } from './promise.js';
export { summariseRoundTrips } from './round-trips.js';
export { headroomOf } from './schedule.js';
export { Simulator } from './simulator.js';
export { rateTrials, type Trial } from './trials.js';
