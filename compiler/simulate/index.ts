export { type Experiment, type Point, runExperiment } from './experiment.js';
export { allowedLags, type Miss, missesIn } from './promise.js';
export { Simulator } from './simulator.js';
export { rateTrials, type Trial } from './trials.js';
