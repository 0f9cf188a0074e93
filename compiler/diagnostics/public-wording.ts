// Helpers for a plugin's messages.
export { formatQuantity } from '../text/units.js';
export { counted, didYouMean, listOf } from './wording.js';
