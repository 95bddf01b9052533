import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

interface Scanned {
  names: string[];
  imports: string[];
}

const HOLDS_PARAMETERS = /(params|query|filters?|input|understood|searchParamsOf\(\w+\))\)?$/i;
const TAKES_NAME = /^(param|textOf|.*\.(get|getAll|has))$/;
const TAKES_SHAPE = /\.(object|strictObject|looseObject|extend|safeExtend)$/;
const scanned = new Map<string, Scanned>();

function resolve(from: string, specifier: string): string[] {
  if (!/^(@\/|\.)/.test(specifier)) return [];
  const base = specifier.startsWith('@/') ? specifier.slice(2) : join(dirname(from), specifier);
  return ['.ts', '.tsx', '/index.ts'].map((ending) => base + ending).filter((path) => existsSync(path));
}

/** A list's `filters`, or what a function returns to be part of them. */
function holdsFilters({ parent }: ts.Node): boolean {
  if (ts.isPropertyAssignment(parent)) return parent.name.getText() === 'filters';
  return /ListFilter/.test(ts.findAncestor(parent, ts.isFunctionLike)?.type?.getText() ?? '');
}

function filterNames(filters: ts.ObjectLiteralExpression): string[] {
  return filters.properties.flatMap(({ name }) => name?.getText() ?? []);
}

/** A second list on a page has its parameters under a prefix. */
function prefixedNames(node: ts.Node): string[] {
  if (!ts.isPropertyAssignment(node) || node.name.getText() !== 'prefix' || !ts.isStringLiteral(node.initializer))
    return [];
  const prefix = node.initializer.text;
  return ['q', 'sort', 'page', 'cursor'].map((name) => prefix + name);
}

/** The names that this piece of code may read from an address. Too many do no harm. */
function namesIn(node: ts.Node): string[] {
  if (ts.isPropertyAccessExpression(node) && HOLDS_PARAMETERS.test(node.expression.getText())) return [node.name.text];
  if (ts.isElementAccessExpression(node) && ts.isStringLiteral(node.argumentExpression))
    return [node.argumentExpression.text];
  if (ts.isVariableDeclaration(node) && ts.isObjectBindingPattern(node.name)) {
    const isParameters = HOLDS_PARAMETERS.test(node.initializer?.getText() ?? '');
    return isParameters ? node.name.elements.map((each) => (each.propertyName ?? each.name).getText()) : [];
  }
  if (ts.isObjectLiteralExpression(node) && holdsFilters(node)) return filterNames(node);
  if (ts.isJsxAttribute(node) && /^(name|param|drawerParam)$/.test(node.name.getText()))
    return node.initializer && ts.isStringLiteral(node.initializer) ? [node.initializer.text] : [];
  if (!ts.isCallExpression(node)) return [];
  const callee = node.expression.getText();
  if (TAKES_NAME.test(callee)) return node.arguments.filter(ts.isStringLiteral).map(({ text }) => text);
  const shapes = TAKES_SHAPE.test(callee) ? node.arguments.filter(ts.isObjectLiteralExpression) : [];
  return shapes.flatMap(({ properties }) => properties.flatMap(({ name }) => name?.getText() ?? []));
}

function scan(file: string): Scanned {
  const found: Scanned = { names: [], imports: [] };
  const text = readFileSync(file, 'utf8');
  const visit = (node: ts.Node): void => {
    if ((ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) && node.moduleSpecifier)
      found.imports.push(...resolve(file, (node.moduleSpecifier as ts.StringLiteral).text));
    found.names.push(...namesIn(node).filter((name) => /^\w+$/.test(name)), ...prefixedNames(node));
    node.forEachChild(visit);
  };
  // An action gets a form, not the address.
  if (!text.startsWith("'use server'")) visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  scanned.set(file, found);
  return found;
}

/** Every name that a page or route, or anything that it imports, may take for a query parameter. */
export function parameterNamesOf(entryFile: string): string[] {
  const files = new Set([entryFile]);
  const names = new Set<string>();
  for (const file of files) {
    const found = scanned.get(file) ?? scan(file);
    for (const name of found.names) names.add(name);
    for (const imported of found.imports) files.add(imported);
  }
  return [...names].sort();
}
