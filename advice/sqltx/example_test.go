package sqltx_test

//go:generate go run ../../cmd/depgen

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
)

// Querier is what *sql.DB and *sql.Tx have in common, as far as it is needed.
type Querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

//dep:env
type Shop struct {
	DB    *sql.DB       `dep:"input"`
	Q     Querier       `dep:"from=DB,local"`
	Tx    advice.Advice `dep:"new=newTx"`
	Order Order         `dep:"new=newOrder,advise=Tx"`
}

func newTx(db *sql.DB) advice.Advice { return sqltx.Advice[Querier](db, nil) }

type Order func(ctx context.Context, item string) error

func newOrder(q Querier) Order {
	return func(ctx context.Context, item string) error {
		_, err := q.ExecContext(ctx, "INSERT INTO orders VALUES (?)", item)
		if err == nil && item == "unicorn" {
			err = errors.New("out of stock")
		}
		return err
	}
}

func ExampleAdvice() {
	ctx := context.Background()
	db := sql.OpenDB(script{out: os.Stdout}) // a driver that prints its statements
	shop, life, err := NewShop(ctx, db)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(shop.Order(ctx, "tea"))
	fmt.Println(shop.Order(ctx, "unicorn"))
	if err := errors.Join(life.Close(ctx), db.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// BEGIN
	// INSERT INTO orders VALUES (?)
	// COMMIT
	// <nil>
	// BEGIN
	// INSERT INTO orders VALUES (?)
	// ROLLBACK
	// out of stock
}
