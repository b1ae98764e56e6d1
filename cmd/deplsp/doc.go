// Deplsp is a language server that checks the wiring of knot environments and of
// google/wire injectors as it is typed. An editor starts it beside gopls for Go
// files, and talks to it on standard input and output:
//
//	deplsp [-tags list]
//
// It is a module of its own, so installing it changes no go.mod.
//
// # Features
//
//   - Diagnostics are those of "depgen check", on the word or the field that is
//     wrong, also in files that are not open.
//   - Hover on a field, a constructor or a parameter says what builds the
//     component, what it gets, who needs it, and how it is advised, started and
//     closed. Hover on a tag gives its meaning.
//   - Definition leads from a name in a tag or a directive to its declaration, and
//     from the name of a constructor's parameter to the component that it gets.
//   - Completion offers tags and directives, the constructors, fields and methods
//     that fit there, and the field names of wire.Struct and wire.FieldsOf. A
//     constructor from a package that the file does not import comes with its
//     import path.
//   - Quick fixes add a missing field, provider or wire.Bind with its import, mend
//     a misspelt name, and add the tag that a warning asks for. A new field is
//     tagged input if nothing is known to build it.
//   - "Regenerate wiring" is a code lens and a code action, which say when the
//     generated files are out of date. Helix shows no lens, and lists these actions
//     after those of gopls.
//
// Deplsp writes a file only when you ask it to regenerate. It generates one
// package, from what is in the editor, saved or not. If the generated file is open,
// the new text goes to the editor, and you save it with the rest.
//
// # Renaming
//
// An editor lets one server do a rename, and that has to be gopls. Afterwards, one
// quick fix mends every tag, directive and wire.Struct that had the old name. If
// the name was implied, as NewStore, Run and Close are, the fix writes it out. A
// renamed Close is no error to depgen, so deplsp warns of that by itself.
//
// Deplsp knows of a rename by having seen the code before it. For one that was made
// while it was not running, it can only mend a near miss.
//
// # Limits
//
//   - It checks for one platform and one set of build tags: those of the go
//     command, or -tags. A file that they leave out gets no diagnostics.
//   - It does not run "depgen vet", so it reads no calls of dep.Get or env.Replace.
//   - The rename fix leaves out package names, and strings such as the first
//     argument of env.At.
//   - While a package has a syntax error, or an environment has a field of an
//     unknown type, there is no hover for its fields.
//   - A package whose last directive is gone has no lens. depgen removes its
//     generated files.
//   - It sees a change on disk when the editor reports one, and when you open or
//     save a file. It reads go.mod from disk.
package main
