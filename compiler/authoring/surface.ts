// Finds the stable API in the compiler's declaration files.

import { Node, type SourceFile, SyntaxKind } from 'ts-morph';
import { declarationsOf, newProject } from './project.js';

/** One declaration of the stable API. */
export interface ApiItem {
  /** As it is imported, such as `rtl.Module`. */
  name: string;
  /** The module to import it from. A type that others only use has none. */
  from?: string;
  node: Node;
  /** Of a class or an interface: those that are neither private nor experimental. */
  members: Node[];
}

export function hasTag(node: Node, tag: 'experimental' | 'sealed'): boolean {
  return docsOf(node).some((doc) => doc.getTags().some((each) => each.getTagName() === tag));
}

export function descriptionOf(node: Node): string {
  return docsOf(node)
    .map((doc) => doc.getDescription().trim().replace(/\s+/g, ' '))
    .join(' ');
}

function docsOf(node: Node) {
  const holder = Node.isVariableDeclaration(node) ? node.getVariableStatement() : node;
  return Node.isJSDocable(holder) ? holder.getJsDocs() : [];
}

/** Whether it was declared by a library or by the language. */
function isForeign(node: Node, entry: SourceFile): boolean {
  return !node.getSourceFile().getFilePath().startsWith(`${entry.getDirectoryPath()}/`);
}

export function stableApi(): ApiItem[] {
  const project = newProject();
  return apiOf({
    nocsmith: project.addSourceFileAtPath(declarationsOf('stable')),
    'nocsmith/testing': project.addSourceFileAtPath(declarationsOf('testing')),
  });
}

/** What some modules export, and then the types that those use. */
export function apiOf(entries: Record<string, SourceFile>): ApiItem[] {
  const [first] = Object.values(entries);
  const items = new Map<Node, ApiItem>();
  const add = (node: Node, name: string, from?: string): void => {
    if (!items.has(node) && !hasTag(node, 'experimental'))
      items.set(node, { name, from, node, members: membersOf(node) });
  };
  const addExports = (file: SourceFile, prefix: string, from: string): void => {
    for (const [name, [node]] of file.getExportedDeclarations()) {
      if (Node.isSourceFile(node) && !isForeign(node, first)) addExports(node, `${prefix}${name}.`, from);
      else add(node, prefix + name, from);
    }
  };
  for (const [from, file] of Object.entries(entries)) addExports(file, '', from);
  // A map's iterator also visits what is added on the way.
  for (const item of items.values()) {
    if (isForeign(item.node, first)) continue;
    for (const used of typesUsedBy(item).filter((node) => !isForeign(node, first)))
      add(used, used.getSymbolOrThrow().getName());
  }
  return [...items.values()].sort((a, b) => a.name.localeCompare(b.name, 'en'));
}

function membersOf(node: Node): Node[] {
  if (!Node.isInterfaceDeclaration(node) && !Node.isClassDeclaration(node)) return [];
  const isPrivate = (member: Node): boolean => Node.isModifierable(member) && member.hasModifier('private');
  const members: Node[] = node.getMembers();
  return members.filter((member) => !isPrivate(member) && !hasTag(member, 'experimental'));
}

function typesUsedBy({ node, members }: ApiItem): Node[] {
  const hasMembers = Node.isInterfaceDeclaration(node) || Node.isClassDeclaration(node);
  const parts = hasMembers ? [...node.getHeritageClauses(), ...members] : [node];
  return parts
    .flatMap((part) => part.getDescendantsOfKind(SyntaxKind.Identifier))
    .filter(namesAType)
    .flatMap((name) => {
      const symbol = name.getSymbol();
      return (symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations() ?? [];
    })
    .filter((used) => !Node.isTypeParameterDeclaration(used) && !Node.isFunctionDeclaration(used));
}

function namesAType(name: Node): boolean {
  const parent = name.getParent();
  return (
    Node.isTypeReference(parent) || Node.isTypeQuery(parent) || Node.isExpressionWithTypeArguments(parent)
  );
}
