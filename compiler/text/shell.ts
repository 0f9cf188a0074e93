/** Text as one word of a POSIX shell, with nothing in it expanded. */
export function quotedForShell(text: string): string {
  return /^[\w./=:,+@-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
