// Package canary shows whether the linker removes unused methods from a program.
package canary

// A Canary has an exported method that nothing calls.
type Canary struct{}

// Unused is in the binary, with its text, only if reflection might call it.
func (Canary) Unused() string { return "this method is never called" }
