import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Keeps imports pointing one way. */
const forbid = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  { files: ['test/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  forbid(
    ['lib/**'],
    '^multipol|/(structures|profiler|checker|apps)/',
    'lib imports none of the other layers.',
  ),
  forbid(
    ['structures/**'],
    '^multipol|/(profiler|checker|apps)/|/lib/(?!index\\.js$)',
    'A structure uses only the public interface of lib.',
  ),
  forbid(['checker/**'], '^multipol|^\\.\\./', 'The checker reads programs, and runs none of the library.'),
  forbid(
    ['apps/**'],
    '/(lib|structures|profiler)/|\\.\\./index\\.js$',
    "An application imports 'multipol', as users do.",
  ),
);
