package gosrc

import (
	"go/types"
	"slices"
)

// UseAliases lets the file write a type that it cannot name as one of the
// aliases that find returns for the type's name. Not all of them need fit.
func (f *File) UseAliases(find func(*types.TypeName) []*types.TypeName) { f.aliases = find }

// nameOf returns the name and the type arguments with which the file writes t.
func (f *File) nameOf(t *types.Named) (*types.TypeName, *types.TypeList) {
	if f.aliases == nil || f.CheckObject(t.Obj()) == nil {
		return t.Obj(), t.TypeArgs()
	}
	for _, obj := range f.aliases(t.Obj()) {
		alias, ok := obj.Type().(*types.Alias)
		if !ok || f.CheckObject(obj) != nil {
			continue
		}
		if alias.TypeParams().Len() == 0 && types.Identical(alias, t) {
			return obj, nil
		}
		if n := alias.TypeParams().Len(); n > 0 && n == t.TypeArgs().Len() {
			instance, err := types.Instantiate(nil, alias, slices.Collect(t.TypeArgs().Types()), true)
			if err == nil && types.Identical(instance, t) {
				return obj, t.TypeArgs()
			}
		}
	}
	return t.Obj(), t.TypeArgs()
}
