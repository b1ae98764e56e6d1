package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/internal/run/callerr"
)

// seed is that of the transfers and their faults.
func seed(t *testing.T) uint64 {
	n, err := strconv.ParseUint(cmp.Or(os.Getenv("SEED"), "1"), 10, 64)
	require.NoError(t, err)
	return n
}

const (
	accounts, opening = 20, 1000
	clients, poolSize = 50, 4
	// half is how many transfers are acknowledged before the restart, and after it.
	half = 200
)

// The table of transfers has no key, so that one which is made twice shows.
var bankTables = fmt.Sprintf(`
	create table accounts (id int primary key, balance int check (balance >= 0));
	insert into accounts select generate_series(0, %d), %d;
	create table transfers (id int, payer int, payee int, amount int)`, accounts-1, opening)

// A bank moves money through calls that have the advice which the manual recommends.
type bank struct {
	*rig
	savepoints Savepoints
	work       Work
}

func newBank(r *rig, savepoints Savepoints) *bank {
	r.exec(bankTables)
	retry := advice.Retry(advice.RetryPolicy{
		Attempts: 5, Delay: 5 * time.Millisecond,
		If: func(err error) bool { return callerr.SQLState(err) != "23514" }, // all but an overdraft
	})
	return &bank{r, savepoints, advice.Wrap(r.Work, advice.Recover(), retry, advice.Timeout(400*time.Millisecond))}
}

func (b *bank) transfer(ctx context.Context, random *rand.Rand, id int) error {
	payer, payee, amount := random.IntN(accounts), random.IntN(accounts), 1+random.IntN(opening/3)
	return b.work(ctx, func(ctx context.Context) error {
		if _, err := b.query(ctx, "insert into transfers values ($1, $2, $3, $4) returning 1", id, payer, payee, amount); err != nil {
			return err
		}
		if b.savepoints && random.IntN(4) == 0 { // a fee that is waived after it was taken
			_ = b.Work(ctx, func(ctx context.Context) error { return errors.Join(b.add(ctx, random, payer, -1), errBusy) })
		}
		if err := b.add(ctx, random, payer, -amount); err != nil {
			return err
		}
		return b.add(ctx, random, payee, amount)
	})
}

// add is a nested call, which sometimes fails after it has written.
func (b *bank) add(ctx context.Context, random *rand.Rand, account, amount int) error {
	return b.work(ctx, func(ctx context.Context) error {
		_, err := b.query(ctx, "update accounts set balance = balance + $2 where id = $1 returning 1", account, amount)
		switch n := random.IntN(100); {
		case err != nil:
			return err
		case n < 10:
			return errBusy
		case n == 10:
			panic("ouch")
		}
		return nil
	})
}

// mistreat cuts some COMMITs off, and delays the answers to others past the timeout.
func (b *bank) mistreat() {
	var mu sync.Mutex
	random := rand.New(rand.NewPCG(seed(b.t), clients))
	b.relay.decide(func() fate {
		mu.Lock()
		defer mu.Unlock()
		switch n := random.IntN(200); {
		case n < 8:
			return fate{loseCommit: true}
		case n < 16:
			return fate{loseAnswer: true}
		case n < 18:
			return fate{delay: func() { time.Sleep(450 * time.Millisecond) }}
		case n < 40:
			return fate{delay: func() { time.Sleep(20 * time.Millisecond) }}
		}
		return fate{}
	})
}

// impatient returns a context that may be cancelled or time out at any moment of a call.
func impatient(ctx context.Context, random *rand.Rand) (context.Context, func()) {
	d := time.Duration(random.Int64N(int64(300 * time.Millisecond)))
	switch random.IntN(5) {
	case 0:
		return context.WithTimeout(ctx, d)
	case 1:
		ctx, cancel := context.WithCancel(ctx)
		timer := time.AfterFunc(d, cancel)
		return ctx, func() { timer.Stop(); cancel() }
	}
	return ctx, func() {}
}

// trade has the clients make transfers, restarts the server meanwhile, and returns
// the outcome of each by its id.
func (b *bank) trade() map[int]error {
	var (
		mu           sync.Mutex // guards outcomes
		outcomes     = map[int]error{}
		acknowledged atomic.Int32
		done         atomic.Bool
		wg           sync.WaitGroup
	)
	defer wg.Wait()
	defer done.Store(true)
	for client := range clients {
		random := rand.New(rand.NewPCG(seed(b.t), uint64(client)))
		wg.Go(func() {
			for id := client; !done.Load(); id += clients {
				ctx, cancel := impatient(b.t.Context(), random)
				err := b.transfer(ctx, random, id)
				cancel()
				if err == nil {
					acknowledged.Add(1)
				}
				mu.Lock()
				outcomes[id] = err
				mu.Unlock()
			}
		})
	}
	awaitHalf := func() {
		goal := acknowledged.Load() + half
		require.Eventually(b.t, func() bool { return acknowledged.Load() >= goal }, 3*time.Minute, time.Millisecond)
	}
	awaitHalf()
	out, err := exec.Command("./run", "restart").CombinedOutput()
	require.NoError(b.t, err, "%s", out)
	awaitHalf()
	return outcomes
}

// recorded returns how often each transfer is in the database.
func (b *bank) recorded() map[int]int {
	rows, err := b.direct.Query("select id from transfers")
	require.NoError(b.t, err)
	times := map[int]int{}
	for rows.Next() {
		var id int
		require.NoError(b.t, rows.Scan(&id))
		times[id]++
	}
	require.NoError(b.t, rows.Err())
	return times
}

func TestNoMoneyIsLostOrMovedTwice(t *testing.T) {
	for _, savepoints := range []Savepoints{false, true} {
		t.Run(fmt.Sprint("savepoints=", savepoints), func(t *testing.T) {
			eachDriver(t, savepoints, poolSize, func(t *testing.T, r *rig) {
				b := newBank(r, savepoints)
				b.mistreat()
				outcomes := b.trade()
				b.checkNothingIsHeld()

				recorded, kinds := b.recorded(), map[string]int{}
				for id, err := range outcomes {
					switch {
					case err == nil:
						kinds["acknowledged"]++
						assert.Equal(t, 1, recorded[id], "transfer %d was acknowledged", id)
					case errors.Is(err, sqltx.ErrUnknownOutcome):
						kinds[fmt.Sprint("unknown, and made ", recorded[id], " times")]++
						assert.LessOrEqual(t, recorded[id], 1, "transfer %d gave: %v", id, err)
					default:
						kinds["refused"]++
						assert.Zero(t, recorded[id], "transfer %d gave: %v", id, err)
					}
				}
				t.Log(kinds)
				assert.Len(t, kinds, 4, "each kind of outcome came up")

				var total, wrong int
				require.NoError(t, b.direct.QueryRow(`
					select sum(balance), count(*) filter (where balance <> $1
						+ (select coalesce(sum(amount), 0) from transfers where payee = a.id)
						- (select coalesce(sum(amount), 0) from transfers where payer = a.id))
					from accounts a`, opening).Scan(&total, &wrong))
				assert.Equal(t, accounts*opening, total)
				assert.Zero(t, wrong, "balances differ from the transfers")
			})
		})
	}
}
