package proxygen

import (
	"fmt"
	"go/token"
	"go/types"
	"strings"
)

// widest is the number of fields in the largest of depimpl's Values types. In a
// frame of more values, the last field is a frame of the rest.
const widest = 6

// A frame is the struct that holds one call: the arguments after a leading
// context, then the results before a trailing error.
type frame struct {
	depimpl string
	types   []string
	args    int // how many of types are arguments
}

func (w *proxyWriter) frameOf(m method) frame {
	f := frame{depimpl: w.depimpl}
	for i := range m.sig.Params().Len() {
		if i > 0 || !m.hasContext() {
			f.types = append(f.types, w.spell(m.sig.Params().At(i).Type()))
		}
	}
	f.args = len(f.types)
	for i := range m.sig.Results().Len() {
		if i < m.sig.Results().Len()-1 || !m.hasError() {
			f.types = append(f.types, w.spell(m.sig.Results().At(i).Type()))
		}
	}
	return f
}

// rest returns the first value that the struct which starts at value from has
// no field for, and whether there is one.
func (f frame) rest(from int) (int, bool) {
	if len(f.types)-from <= widest {
		return len(f.types), false
	}
	return from + widest - 1, true
}

// typ returns the struct that holds the values from this one on.
func (f frame) typ(from int) string {
	if from == len(f.types) {
		return "struct{}"
	}
	rest, nested := f.rest(from)
	fields := f.types[from:rest:rest]
	if nested {
		fields = append(fields, f.typ(rest))
	}
	return fmt.Sprintf("%s.Values%d[%s]", f.depimpl, len(fields), strings.Join(fields, ", "))
}

// literal returns a value of f.typ(from) that holds its share of args.
func (f frame) literal(from int, args []string) string {
	rest, _ := f.rest(from)
	var fields []string
	for i := from; i < min(rest, len(args)); i++ {
		fields = append(fields, fmt.Sprintf("V%d: %s", i-from, args[i]))
	}
	if rest < len(args) {
		fields = append(fields, fmt.Sprintf("V%d: %s", rest-from, f.literal(rest, args)))
	}
	return f.typ(from) + "{" + strings.Join(fields, ", ") + "}"
}

// field returns the expression for value i of the frame in variable.
func (f frame) field(variable string, i int) string {
	from := 0
	for rest, _ := f.rest(from); i >= rest; rest, _ = f.rest(from) {
		variable += fmt.Sprintf(".V%d", rest-from)
		from = rest
	}
	return fmt.Sprintf("%s.V%d", variable, i-from)
}

// declaredNames returns the names in list, with "_" where there is none.
func declaredNames(list *types.Tuple) []string {
	var names []string
	for v := range list.Variables() {
		if token.IsIdentifier(v.Name()) {
			names = append(names, v.Name())
		} else {
			names = append(names, "_")
		}
	}
	return names
}
