// Joins the compiled modules into a few files, as Node takes longer to load a thousand small ones than a small build takes.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { build } from 'rolldown';
import { ROOT } from './shell.mjs';

const DIST = join(ROOT, 'dist');
const BUNDLE = join(DIST, 'bundle');
/** Every build loads these. The other packages stay where they are, and load when they are needed. */
const JOINED_PACKAGES = ['commander', 'fastest-levenshtein', 'tapable', 'yaml', 'zod'];

const common = {
  platform: 'node',
  logLevel: 'silent',
  external: (id) => !/^[./]|^[A-Z]:/.test(id) && !JOINED_PACKAGES.includes(id.split('/')[0]),
};

/** Code finds its data files, and names its tasks, by the place of its own module. */
function keepingPlaces(folder) {
  const transform = (code, id) => {
    if (id.includes('node_modules') || !code.includes('import.meta.url')) return null;
    const path = JSON.stringify(`./${relative(folder, id).replaceAll(sep, '/')}`);
    return code.replaceAll('import.meta.url', `new URL(${path}, import.meta.url).href`);
  };
  return { name: 'keep-places', transform };
}

async function bundleCommand() {
  const input = { nocsmith: join(DIST, 'compiler/cli/main.js') };
  await build({
    ...common,
    input,
    plugins: [keepingPlaces(BUNDLE)],
    output: { dir: BUNDLE, keepNames: true },
  });
  const licences = JOINED_PACKAGES.map((name) => {
    const file = ['LICENSE', 'LICENSE.md']
      .map((own) => join(ROOT, 'node_modules', name, own))
      .find(existsSync);
    return `${name}\n\n${readFileSync(file, 'utf8')}`;
  });
  writeFileSync(join(BUNDLE, 'LICENCES.txt'), licences.join('\n\n'));
}

/** A worker thread loads only what the tasks need. `passes/a/b.js` has the twin `tasks/a-b.js`. */
async function bundleTasks() {
  const [passes, folder] = [join(DIST, 'passes'), join(BUNDLE, 'tasks')];
  const entries = readdirSync(passes, { recursive: true })
    .filter((path) => path.endsWith('.js'))
    .filter((path) => readFileSync(join(passes, path), 'utf8').includes('module: import.meta.url'))
    .map((path) => [path.slice(0, -'.js'.length).replaceAll(sep, '-'), join(passes, path)]);
  await build({
    ...common,
    input: Object.fromEntries(entries),
    treeshake: { moduleSideEffects: false },
    plugins: [keepingPlaces(folder)],
    output: { dir: folder },
  });
}

/** Each is kept with its text, and is used only while the template still has that text. */
async function compileTemplates() {
  const { compileTemplate } = await import('../dist/compiler/render/compiled-templates.js');
  const folder = join(ROOT, 'templates');
  for (const name of readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.njk')))
    compileTemplate(name.replaceAll(sep, '/'), readFileSync(join(folder, name), 'utf8'));
}

rmSync(BUNDLE, { recursive: true, force: true });
await Promise.all([bundleCommand(), bundleTasks(), compileTemplates()]);
