package load

import (
	"fmt"
	"testing"
)

// BenchmarkLookupOneByOne shows whether the cost of a name depends on the size
// of its package.
func BenchmarkLookupOneByOne(b *testing.B) {
	for _, n := range []int{1_000, 10_000} {
		src := []byte("package p\n")
		for i := range n {
			src = fmt.Appendf(src, "type T%d struct{ a *T%d }\nfunc NewT%[1]d(a *T%d) *T%[1]d { return nil }\n", i, i/2)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				pkg := loadText(src, false)
				for i := range n {
					if file, _ := pkg.prog.Decl(pkg.Lookup(fmt.Sprint("NewT", i))); file == nil {
						b.Fatal("not found")
					}
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/name")
		})
	}
}
