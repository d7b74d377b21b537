import js from "@eslint/js";

// tsc knows the browser's globals, and checks for undefined names.
export default [js.configs.recommended, { languageOptions: { sourceType: "script" }, rules: { "no-undef": "off" } }];
