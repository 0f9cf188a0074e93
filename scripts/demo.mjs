// Compiles an example on a machine that has only Node.
import { installPackages, run } from './shell.mjs';

installPackages();
run(process.execPath, ['scripts/build.mjs']);
run(process.execPath, ['dist/bundle/nocsmith.js', 'build', 'fixtures/camera.yaml', '-o', 'build/camera']);
console.log('\nOpen build/camera/report.html. With Verilator and GHDL installed, simulate the RTL with:');
console.log('  npx nocsmith verify build/camera');
