// Package workload writes the programs that the benchmarks measure.
package workload

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// graph returns, for each of n components, the up to three earlier ones that it
// takes. It is the same at each call.
func graph(n int) [][]int {
	random := rand.New(rand.NewPCG(1, 1))
	needs := make([][]int, n)
	for i := 1; i < n; i++ {
		for range 3 {
			needs[i] = append(needs[i], random.IntN(i))
		}
		slices.Sort(needs[i])
		needs[i] = slices.Compact(needs[i])
	}
	return needs
}

// each formats every one of the numbers, which format may use several times as
// %[1]d, and joins the results.
func each(numbers []int, format, separator string) string {
	texts := make([]string, len(numbers))
	for i, n := range numbers {
		texts[i] = fmt.Sprintf(format, n)
	}
	return strings.Join(texts, separator)
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
