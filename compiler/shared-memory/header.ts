import { renderTemplate } from '../render/templates.js';
import { Layout, PAGE_ENTRY, WINDOW_SHIFT } from './layout.js';
import { assemble, stockSource } from './microcode/assemble.js';
import { SYSTEM_WINDOW } from './microcode/format.js';
import type { Command, SharedMemory } from './types.js';

function hexadecimal(value: number): string {
  return `0x${value.toString(16).padStart(8, '0')}u`;
}

/** The C header for the programs that run on the nodes. */
export function renderHeader(top: string, memory: SharedMemory, commands: Command[]): string {
  const layout = new Layout(memory);
  const signatureOf = ({ name, isWrite }: Command): string => `${name} ${isWrite}`;
  const own = new Set(commands.map(signatureOf));
  const sizes = {
    MEMORY_BYTES: memory.bytes,
    SHARED_BYTES: memory.sharedBytes,
    PAGE_BYTES: memory.pageBytes,
    TABLE_START: 4 * layout.tableStart,
    DATA_START: 4 * layout.dataStart,
    FIRST_BASE: 4 * layout.firstBase,
    SYSTEM_WINDOW: SYSTEM_WINDOW * 2 ** WINDOW_SHIFT,
  };
  return renderTemplate('shared-memory/header.h', {
    top,
    guard: `${top.toUpperCase()}_SHARED_MEMORY_H`,
    layout,
    entry: PAGE_ENTRY,
    nodes: layout.stems.map((stem) => stem.replace(/_dsm$/, '').toUpperCase()),
    sizes: Object.fromEntries(Object.entries(sizes).map(([name, value]) => [name, hexadecimal(value)])),
    commands: commands.map((command) => ({
      ...command,
      start: hexadecimal(command.window * 2 ** WINDOW_SHIFT),
    })),
    hasStock: assemble(stockSource()).commands.every((command) => own.has(signatureOf(command))),
  });
}
