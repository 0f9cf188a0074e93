import { counted } from '../diagnostics/wording.js';
import { assemble, imageOf, stockSource } from '../shared-memory/microcode/assemble.js';
import { SourceText } from '../text/source.js';
import { columns, type JsonFlag, printResult } from './output.js';

interface AssembleFlags extends JsonFlag {
  image?: boolean;
}

export function assembleFile(file: string | undefined, flags: AssembleFlags): void {
  const source = file === undefined ? stockSource() : SourceText.read(file);
  const program = assemble(source);
  const { instructions, commands } = program;
  const image = imageOf(program);
  const lines = flags.image
    ? image.map((word) => `0x${word.toString(16).padStart(8, '0')},`)
    : [
        `${source.file}: ${counted(instructions.length, 'microinstruction')}, ${counted(commands.length, 'command')}`,
        ...columns(
          commands.map(({ name, window, isWrite }) => ['', isWrite ? 'write' : 'read', `${window}`, name]),
        ),
      ];
  printResult(flags, { ok: true, file: source.file, commands, image }, lines);
}
