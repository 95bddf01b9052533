import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import type { TokenScope } from '@/lib/api/api-tokens';
import { OPERATIONS } from '@/lib/api/openapi';
import type { Operation } from '@/lib/api/calls/operation';
import { ADMINS, FINANCE, MANAGERS, ROLES, STAFF, type Role } from '@/lib/core/auth/actor';

/** A way into the portal, as read from the source. */
export interface EntryPoint {
  kind: 'page' | 'route' | 'action';
  file: string;
  /** With its dynamic segments, such as /files/[id]. */
  path: string;
  /** A route's method or an action's name; GET for a page. */
  name: string;
  /** Whom its guard admits. Null when it has none. */
  guard: readonly Role[] | null;
  /** The kind of token that it takes instead of a sign-in. */
  scope?: TokenScope;
  parameters: { name: string; type: string }[];
}

type Export = { name: string; node: ts.Node; isDefault?: boolean };

const ROLE_LISTS: Record<string, readonly Role[]> = { ADMINS, FINANCE, MANAGERS, ROLES, STAFF };
const TOKEN_OWNERS: Record<TokenScope, readonly Role[]> = { api: ROLES, metrics: ADMINS };
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

export const routeOf = ({ path }: Operation): string => `/api/v1${path.replaceAll('{', '[').replaceAll('}', ']')}`;

function exportsOf(source: ts.SourceFile): Export[] {
  return source.statements.flatMap((node): Export[] => {
    if (ts.isExportAssignment(node)) return [{ name: 'default', node, isDefault: true }];
    if (ts.isExportDeclaration(node) && !node.isTypeOnly) {
      const names =
        node.exportClause && ts.isNamedExports(node.exportClause)
          ? node.exportClause.elements.map(({ name }) => name.text)
          : METHODS;
      return names.map((name) => ({ name, node, isDefault: name === 'default' }));
    }
    const flags = ts.canHaveModifiers(node) ? (ts.getModifiers(node) ?? []).map(({ kind }) => kind) : [];
    if (!flags.includes(ts.SyntaxKind.ExportKeyword)) return [];
    if (ts.isFunctionDeclaration(node))
      return [{ name: node.name?.text ?? 'default', node, isDefault: flags.includes(ts.SyntaxKind.DefaultKeyword) }];
    if (!ts.isVariableStatement(node)) return [];
    return node.declarationList.declarations.flatMap((declaration) =>
      declaration.name
        .getText()
        .match(/\w+/g)!
        .map((name) => ({ name, node: declaration.initializer ?? declaration })),
    );
  });
}

/** The roles in the guard's call, if the code begins with that call. */
function guardOf(code: string | undefined, call: string): EntryPoint['guard'] {
  const list = code?.match(new RegExp(String.raw`^${call}(?:<[^(]*>)?\(\s*(\w+|\[[^\]]*\])`))?.[1];
  if (!list) return null;
  return list.startsWith('[') ? ROLES.filter((role) => list.includes(`'${role}'`)) : (ROLE_LISTS[list] ?? null);
}

const firstStatement = (node: ts.Node): string | undefined =>
  ts.isFunctionDeclaration(node) ? node.body?.statements[0]?.getText() : undefined;

function entriesOf(file: string): EntryPoint[] {
  const text = readFileSync(file, 'utf8');
  const exported = (): Export[] => exportsOf(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  const path =
    '/' +
    file
      .split('/')
      .slice(1, -1)
      .filter((part) => !part.startsWith('('))
      .join('/');
  const base = { file, path, parameters: [] };

  if (/^\s+['"]use server['"]/m.test(text)) return [{ ...base, kind: 'action', name: 'an inline action', guard: null }];
  if (/^['"]use server['"]/m.test(text)) {
    return exported().map(({ name, node }) => ({
      ...base,
      kind: 'action',
      name,
      guard: guardOf(firstStatement(node), 'return runAction') ?? guardOf(firstStatement(node), 'return runAct'),
      parameters: ts.isFunctionDeclaration(node)
        ? node.parameters.map((parameter) => ({
            name: parameter.name.getText(),
            type: parameter.type?.getText() ?? '',
          }))
        : [],
    }));
  }
  if (/^app\/(.*\/)?page\.tsx?$/.test(file)) {
    const page = exported().find(({ isDefault }) => isDefault);
    return [
      {
        ...base,
        kind: 'page',
        name: 'GET',
        guard: guardOf(page && firstStatement(page.node), String.raw`(?:const [^=]+= )?await pageContext`),
      },
    ];
  }
  if (!/^app\/(.*\/)?route\.tsx?$/.test(file)) return [];
  return exported()
    .filter(({ name }) => METHODS.includes(name))
    .map(({ name, node }) => {
      const operation = OPERATIONS.find((each) => each.method === name && routeOf(each) === path);
      if (operation && node.getText() === `withOperation(${operation.id}Call)`)
        return { ...base, kind: 'route', name, scope: 'api', guard: operation.roles };
      const scope = node.getText().match(/^withToken(?:<[^(]*>)?\(\s*'(\w+)'/)?.[1] as TokenScope | undefined;
      const guard = scope ? TOKEN_OWNERS[scope] : guardOf(node.getText(), 'withRoute');
      return { ...base, kind: 'route', name, scope, guard };
    });
}

export function listEntryPoints(): EntryPoint[] {
  return ['app', 'components', 'lib']
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => `${folder}/${file}`))
    .filter((file) => /(?<!\.test)\.tsx?$/.test(file))
    .sort()
    .flatMap(entriesOf);
}

export function labelOf({ kind, file, path, name }: EntryPoint): string {
  return kind === 'action' ? `${file} ${name}` : `${name} ${path}`;
}

export function admits({ guard }: EntryPoint, role: Role | null): boolean {
  return role !== null && guard !== null && guard.includes(role);
}
