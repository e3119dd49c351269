import js from "@eslint/js";
import compat from "eslint-plugin-compat";
import globals from "globals";

// The pages are written for these. docs/guide/publishing.md names them too.
const OLDEST_BROWSERS = ["safari 14.1", "ios_saf 14.5", "chrome 88", "firefox 85"];

const LOOKBEHIND = String.raw`/\(\?<[=!]/`;
const NO_LOOKBEHIND = "A lookbehind stops the whole script in Safari before 16.4.";
const NEW_SELECTOR = String.raw`/:(has\(|focus-visible)/`;
const NO_NEW_SELECTOR = "This selector throws in Safari before 15.4.";
// core/exporters/html/assets.py joins the modules, and knows only these forms.
const PLAIN_MODULES = "Use `import { name }`, and `export` before a const, function or class.";

export default [
  js.configs.recommended,
  compat.configs["flat/recommended"],
  {
    languageOptions: { ecmaVersion: 2020, globals: globals.browser },
    settings: { browsers: OLDEST_BROWSERS },
    rules: {
      eqeqeq: "error",
      "no-multi-assign": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-syntax": [
        "error",
        { selector: `Literal[raw=${LOOKBEHIND}]`, message: NO_LOOKBEHIND },
        { selector: `TemplateElement[value.raw=${LOOKBEHIND}]`, message: NO_LOOKBEHIND },
        { selector: `Literal[raw=${NEW_SELECTOR}]`, message: NO_NEW_SELECTOR },
        { selector: "ExportDefaultDeclaration, ExportSpecifier", message: PLAIN_MODULES },
        { selector: "ExportNamedDeclaration > [kind='let']", message: PLAIN_MODULES },
        { selector: "ImportDefaultSpecifier, ImportNamespaceSpecifier", message: PLAIN_MODULES },
        {
          selector: String.raw`TemplateElement[value.raw=/\n/]`,
          message: "Keep a string on one line: indentation is stripped when the page is written.",
        },
      ],
    },
  },
];
