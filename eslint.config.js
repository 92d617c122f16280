import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    // Nothing is transpiled, so the language is the one that phones of 2022 speak.
    languageOptions: { ecmaVersion: 2022, globals: globals.browser },
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "max-lines": ["error", 300],
      "no-alert": "error",
      "no-nested-ternary": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Use make(), which keeps a user's text as text.",
        })),
      ],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
