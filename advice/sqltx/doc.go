// Package sqltx runs calls in database/sql transactions that the code beneath them
// does not have to know about.
//
// Repositories take an interface of the methods that *sql.DB and *sql.Tx share, and
// pass their context on. The environment gives that interface a field tagged local:
//
//	type Querier interface {
//		ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
//	}
//
//	//dep:env
//	type Shop struct {
//		DB    *sql.DB       `dep:"input"`
//		Q     Querier       `dep:"from=DB,local"`
//		Tx    advice.Advice `dep:"new=newTx"`
//		Order Order         `dep:"new=newOrder,advise=Tx"`
//	}
//
//	func newTx(db *sql.DB) advice.Advice { return sqltx.Advice[Querier](db, nil) }
//
// Beneath a call of Order, Q reaches that call's transaction, and elsewhere the
// pool. Use one advice field for each database, since a second one begins a second
// transaction. Do not tag it global, which would advise Q too. The transaction is a
// loan, so the rules of [advice.Lease] hold.
//
// # Outcomes
//
// If the outermost call returns nil, its writes are committed. If its error matches
// [ErrUnknownOutcome], they may be. After any other error they are not. The context
// does not interrupt a commit, so a call can succeed after its deadline.
//
// To settle an unknown outcome, write a key of your own in the transaction, and
// look for it. Make the key unique too: the first commit may still arrive after you
// have looked.
//
// No context can interrupt lib/pq while its connection is silent. A commit or a
// rollback still returns 30 seconds after the context has ended, and leaves the
// connection in use. Any other statement waits until the network gives the
// connection up.
//
// # Retries
//
// List [advice.Retry] before the transaction, so that each attempt gets a new one.
// No Retry repeats a call whose outcome is unknown, even if the error is replaced
// on its way up. Only a Retry that reaches the call through an input, or with no
// context, needs the error itself, so wrap it with %w there.
//
// After a serialization failure or a deadlock (SQLSTATE 40001 or 40P01), only the
// outermost call is repeated.
//
// Nothing can see a write that goes straight to Q. So a Retry repeats such writes
// inside one transaction if its component has no transaction advice of its own, or
// if it is listed after that advice on the outermost call.
//
// # Nested calls
//
// Under [Advice], a nested call joins its caller's transaction. If the caller
// swallows its error, what it wrote is committed with the rest. On PostgreSQL a
// failed statement makes that commit fail. SQLite after an interrupted write, and
// MySQL after a deadlock, roll back by themselves and then commit each later
// statement. So return a statement's error, or make the statement in a nested call
// under [Nested].
//
// A savepoint of Nested costs two more round trips for each nested call, and three
// for one that fails. If a nested call's context ends during a statement, pgx and
// lib/pq drop the connection, so the outermost call fails too. A caller waits for a
// nested call that is still running on another goroutine before it commits or rolls
// back.
//
// Other goroutines are not waited for. Once the call has returned, their statements
// go to the pool and are committed one by one. Under Advice that can split a nested
// call in two, and it returns an error if its first part was rolled back. Wait for
// your goroutines and for the rows that they read, or give them a context that does
// not come from the call.
//
// The package is tested on SQLite, and on PostgreSQL with pgx's driver and lib/pq.
package sqltx
