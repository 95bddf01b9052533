import { dirname, relative } from 'node:path';
import { findWay, importGraph, resolveImport } from './import-graph.js';

// The rules of docs/architecture.md, "Layout". They follow an import to its file, however its path is written.

const isIn = (path, folder) => path === folder || path.startsWith(`${folder}/`);

/** A rule that asks `findFault` about each import of one of the project's files. */
function importRule(findFault) {
  return {
    meta: { type: 'problem', schema: false },
    create(context) {
      const { cwd: root, options } = context;
      const file = relative(root, context.filename);
      const check = ({ source }) => {
        const target = typeof source?.value === 'string' && resolveImport(root, file, source.value);
        const message = target && findFault({ root, file, target, options });
        if (message) context.report({ node: source, message });
      };
      return {
        'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType': check,
      };
    },
  };
}

/** Takes the layers from the bottom up. A list within the list is one layer. */
const oneWay = importRule(({ file, target, options: [layers] }) => {
  const levelOf = (path) => layers.findIndex((layer) => [layer].flat().some((folder) => isIn(path, folder)));
  const [own, other] = [levelOf(file), levelOf(target)];
  if (own < 0) return `${dirname(file)} is in none of the layers.`;
  if (other > own) return `${layers[own]} lies below ${layers[other]}, and may not import from it.`;
});

const noCircles = importRule(({ root, file, target }) => {
  const { files, folders } = importGraph(root);
  const [start, way] =
    dirname(file) === dirname(target)
      ? [file, findWay(files, target, file)]
      : [dirname(file), findWay(folders, dirname(target), dirname(file))];
  if (way) return `Imports run in a circle: ${[start, ...way].join(' > ')}.`;
});

/** What lies within a fence is imported only there, and by the files and folders that it is open to. */
const fences = importRule(({ file, target, options }) => {
  const crossed = options.find(
    ({ around, openTo }) => isIn(target, around) && ![around, ...openTo].some((folder) => isIn(file, folder)),
  );
  if (crossed) return `${crossed.around} is closed to this file. ${crossed.advice}`;
});

const folderSize = {
  meta: { type: 'suggestion', schema: false },
  create: (context) => ({
    Program(node) {
      const file = relative(context.cwd, context.filename);
      const beside = [...importGraph(context.cwd).files.keys()].filter((other) => dirname(other) === dirname(file));
      if (beside.length > context.options[0] && beside[0] === file)
        context.report({ node, message: `${dirname(file)} has ${beside.length} source files. Split it.` });
    },
  }),
};

/** Finds a format's word for a file as a whole string, or quoted in SQL. Prose for people may use it. */
const rolesNotKinds = {
  meta: { type: 'problem', schema: false },
  create: (context) => ({
    'Literal, TemplateElement'(node) {
      const text = String(node.value?.raw ?? node.value);
      const kind = context.options[0].find((word) => text === word || text.includes(`'${word}'`));
      if (kind) context.report({ node, message: `Only its format knows what an ${kind} is. Go by the file's role.` });
    },
  }),
};

export default {
  rules: {
    'roles-not-kinds': rolesNotKinds,
    'one-way': oneWay,
    'no-circles': noCircles,
    fences,
    'folder-size': folderSize,
  },
};
