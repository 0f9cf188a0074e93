import type { Design } from '../design/types.js';
import { counted } from '../diagnostics/wording.js';
import { formatSize } from '../text/addresses.js';

export function sharedMemoryLines({ sharedMemory, top }: Design): string[] {
  if (!sharedMemory) return [];
  const { nodes, bytes, sharedBytes, microprogram } = sharedMemory;
  const [each, shared] = [bytes, nodes.length * sharedBytes].map((size) => formatSize(BigInt(size)));
  const commands = microprogram ? `, ${counted(microprogram.commands.length, 'command')}` : '';
  return [
    `  shared   ${shared} in ${counted(nodes.length, 'node')} of ${each}${commands}; the top with their controllers is ${top}_system, in system/`,
  ];
}
