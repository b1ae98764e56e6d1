package sqltx

import (
	"database/sql"
	"fmt"
	"reflect"
	"strings"
)

// withoutContext lists the methods of *sql.Tx that take no context. They are
// found with Implements because reflect's Method would stop the linker from
// dropping unused methods in the whole program.
var withoutContext = []struct {
	name string
	typ  reflect.Type
}{
	{"Commit", reflect.TypeFor[interface{ Commit() error }]()},
	{"Exec", reflect.TypeFor[interface {
		Exec(string, ...any) (sql.Result, error)
	}]()},
	{"Prepare", reflect.TypeFor[interface {
		Prepare(string) (*sql.Stmt, error)
	}]()},
	{"Query", reflect.TypeFor[interface {
		Query(string, ...any) (*sql.Rows, error)
	}]()},
	{"QueryRow", reflect.TypeFor[interface{ QueryRow(string, ...any) *sql.Row }]()},
	{"Rollback", reflect.TypeFor[interface{ Rollback() error }]()},
	{"Stmt", reflect.TypeFor[interface{ Stmt(*sql.Stmt) *sql.Stmt }]()},
}

// checkQuerier returns why Q cannot stand for a transaction, or nil.
func checkQuerier[Q any]() error {
	q := reflect.TypeFor[Q]()
	if q.Kind() != reflect.Interface || q.NumMethod() == 0 || !reflect.TypeFor[*sql.Tx]().Implements(q) {
		return fmt.Errorf("%v is not an interface of methods that *sql.Tx implements: use one with ExecContext, QueryContext or QueryRowContext", q)
	}
	var escaping []string
	for _, m := range withoutContext {
		if q.Implements(m.typ) {
			escaping = append(escaping, m.name)
		}
	}
	if escaping != nil {
		return fmt.Errorf("%v has methods with no context, which would escape the transaction: remove %s", q, strings.Join(escaping, ", "))
	}
	return nil
}
