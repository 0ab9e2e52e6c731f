// An ESLint rule for the functions that `specialise` compiles again from their text, whose names end in "Code".

/** Such a copy sees only its arguments and the globals. With anything else it fails, or falls back on the slow shared original. */
export const noFreeVariables = {
  meta: {
    type: 'problem',
    messages: {
      free: "{{ factory }} is compiled from its text, and cannot see '{{ name }}': pass that as an argument.",
    },
  },
  create: (context) => ({
    'Program > FunctionDeclaration[id.name=/Code$/]'(node) {
      const isSpecialised = new RegExp(`(specialise|loopFor)\\(\\s*${node.id.name}\\b`).test(
        context.sourceCode.text,
      );
      if (!isSpecialised) return;
      for (const { identifier, resolved, isValueReference } of context.sourceCode.getScope(node).through) {
        const isInType = /^TS(TypeQuery|QualifiedName)$/.test(identifier.parent.type);
        if (resolved?.scope.type === 'module' && isValueReference !== false && !isInType)
          context.report({
            node: identifier,
            messageId: 'free',
            data: { factory: node.id.name, name: identifier.name },
          });
      }
    },
  }),
};
