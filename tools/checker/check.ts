import { existsSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import ts from 'typescript';
import { Analysis } from './analysis.js';
import { Sources } from './sources.js';

/** Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A collective, or the construction of a distributed object, that ranks may not all reach alike. */
export interface Finding extends Place {
  readonly collective: string;
  /** The expression that decides whether or how the collective is called. */
  readonly condition: Place & { readonly text: string };
  /** The expression that makes the condition differ between ranks. */
  readonly value: Place & { readonly text: string };
  /** What differs: the value of the condition, or whether it throws. */
  readonly cause: 'value' | 'exception';
  /** The calls that lead to the collective, innermost first. */
  readonly calls: (Place & { readonly text: string })[];
}

function placeAt(file: ts.SourceFile, position: number): Place {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: relative('', file.fileName), line: line + 1, column: character + 1 };
}

function describe(node: ts.Node): Finding['value'] {
  const text = ts.isCatchClause(node) ? 'try' : node.getText().replace(/\s+/g, ' ');
  return {
    ...placeAt(node.getSourceFile(), node.getStart()),
    text: text.length > 50 ? `${text.slice(0, 47)}...` : text,
  };
}

export const showPlace = ({ file, line, column }: Place): string => `${file}:${line}:${column}`;

/** Gives the findings in some files, or a message if the files cannot be checked. Type errors are not looked for. */
export function check(files: string[]): Finding[] | string {
  const missing = files.find((file) => !statSync(file, { throwIfNoEntry: false })?.isFile());
  if (missing !== undefined)
    return `${missing}: ${existsSync(missing) ? 'it is a folder: name the files in it' : 'there is no such file'}`;
  const sources = new Sources(files);
  const unreadable = files.find((file) => sources.program.getSourceFile(file) === undefined);
  if (unreadable !== undefined) return `${unreadable}: it is not TypeScript or JavaScript`;
  const [syntaxError] = sources.readable.flatMap((file) => sources.program.getSyntacticDiagnostics(file));
  if (syntaxError !== undefined)
    return `${showPlace(placeAt(syntaxError.file, syntaxError.start))}: ${ts.flattenDiagnosticMessageText(syntaxError.messageText, ' ')}`;
  const lost = sources.unresolvedImport();
  if (lost !== undefined)
    return `${showPlace(describe(lost))}: ${lost.getText()} cannot be found, so its collectives cannot be checked`;
  const commonJs = sources.commonJsExport();
  if (commonJs !== undefined)
    return `${showPlace(describe(commonJs))}: only ES modules can be checked, and this is CommonJS`;

  const all = [];
  for (const file of files) {
    try {
      all.push(...new Analysis(sources, sources.program.getSourceFile(file) as ts.SourceFile).findings);
    } catch (error) {
      if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
      return `${file}: it nests too deeply to be checked. If it is a bundle, check its sources`;
    }
  }
  const findings = [...new Map(all).values()].map(({ step, decision, callers }): Finding => {
    const { file, line, column } = describe(step.call);
    return {
      file,
      line,
      column,
      collective: step.name,
      condition: describe(decision.condition),
      value: describe(decision.source),
      cause: decision.isThrow ? 'exception' : 'value',
      calls: [...new Set([step.call, ...callers])].slice(1).filter(ts.isCallOrNewExpression).map(describe),
    };
  });
  return findings.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column);
}
