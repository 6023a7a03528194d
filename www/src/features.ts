// Each of these modules adds its own layers, panels and actions.
export {};
