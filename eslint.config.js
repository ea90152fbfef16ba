import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const TESTS = ["**/*.test.ts", "test/**", "e2e/**", "bench/**"];

const NO_INTERFACE = {
  regex: "^(@/|(\\.\\./)+)(app|components)/",
  message: "lib never imports app or components.",
};
const NO_FRAMEWORK = {
  regex: "^(next|react|react-dom)(/|$)",
  message: "Only lib/server loads Next, and only components use React.",
};

const NO_SERVER = {
  regex: "^(\\.\\./)+(server|cli)/",
  message: "lib/server and lib/cli put the parts together; no part imports them.",
};

function restrictImports(files, ...patterns) {
  return { files, ignores: TESTS, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

export default defineConfig(
  globalIgnores([
    ".bench",
    ".next",
    ".vfa",
    "dist",
    "lib/database/generated",
    "next-env.d.ts",
    "test-results",
  ]),
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  { files: ["public/sw.js"], languageOptions: { globals: globals.serviceworker } },
  { files: ["app/**/*.tsx", "components/**"], extends: [reactHooks.configs.flat.recommended] },
  {
    files: ["{app,components,lib}/**/*.{ts,tsx}"],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-non-null-assertion": "error",
      // Props are declared as methods and then destructured; none uses `this`.
      "@typescript-eslint/unbound-method": "off",
    },
  },
  {
    files: TESTS,
    rules: {
      "@typescript-eslint/no-explicit-any": "off",
      "no-empty-pattern": ["error", { allowObjectPatternsAsParameters: true }],
    },
  },

  restrictImports(["lib/**"], NO_INTERFACE, NO_FRAMEWORK, NO_SERVER),
  restrictImports(["lib/cli/**"], NO_INTERFACE, NO_FRAMEWORK),
  restrictImports(["lib/server/**"], NO_INTERFACE),
  restrictImports(["lib/protocol/**"], NO_FRAMEWORK, {
    regex: "^(\\.\\./|@/|node:)",
    message: "lib/protocol is pure, and runs in browsers too.",
  }),
  restrictImports(["lib/sdk/**"], NO_FRAMEWORK, {
    regex: "^(\\.\\./(?!protocol/)|@/|node:)",
    message: "The SDK uses only lib/protocol and Web APIs.",
  }),
  restrictImports(["components/**"], {
    regex: "^@/(app/|lib/(?!protocol/|demo/order$))",
    message: "Components run in the browser; they take from lib only what is pure.",
    allowTypeImports: true,
  }),
);
