// Package pgxtx runs calls in transactions of a pgx pool that the code beneath them
// does not have to know about.
//
// Repositories take an interface of the methods that the pool and a transaction
// share, such as sqlc's DBTX. The environment gives it a field tagged local:
//
//	//dep:env
//	type App struct {
//		Pool     *pgxpool.Pool  `dep:"input"`
//		DB       store.DBTX     `dep:"from=Pool,local"`
//		Queries  *store.Queries `dep:"new=store.New"`
//		Retry    advice.Advice  `dep:"new=newRetry"`
//		Tx       advice.Advice  `dep:"new=newTx"`
//		Transfer Transfer       `dep:"advise=Retry,advise=Tx"`
//	}
//
//	func newTx(pool *pgxpool.Pool) advice.Advice {
//		return pgxtx.Advice[store.DBTX](pool, pgx.TxOptions{IsoLevel: pgx.Serializable})
//	}
//
// It gives the guarantees of [github.com/knot/knot/advice/sqltx], and a
// commit that gets no answer matches sqltx.ErrUnknownOutcome here too.
//
// A pgx transaction is not safe for concurrent use, and pgx may panic, so the calls
// beneath an advised one must make their queries in turn. Rows that are left open
// fail the commit.
package pgxtx
