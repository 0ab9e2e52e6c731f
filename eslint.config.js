import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noFreeVariables } from './scripts/no-free-variables.js';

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
    plugins: { multipol: { rules: { 'no-free-variables': noFreeVariables } } },
    rules: {
      'multipol/no-free-variables': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  // In AssemblyScript an assertion converts a number, where TypeScript sees no change.
  { files: ['**/assembly/*.ts'], rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' } },
);
