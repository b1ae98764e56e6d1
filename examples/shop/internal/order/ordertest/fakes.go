// Package ordertest has fakes of the interfaces of package order, for the tests of
// any package.
package ordertest

import _ "github.com/knot/knot/examples/shop/internal/order" // for the directive

//go:generate go tool depgen

//dep:fake order.Ledger order.Stock with=calls,zero
