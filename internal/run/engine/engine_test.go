package engine

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/plan"
)

// These tests run the engine on a plan that is made by hand, with no solver and no
// generated code.

type service struct{ DB, Cache, Server *component }

type component struct {
	name string
	log  *[]string
}

func (c *component) Close() { *c.log = append(*c.log, "close "+c.name) }

type frame struct{ env service }

var errNoCode = errors.New("there is no generated code")

func (f *frame) Call(Step) error                              { return errNoCode }
func (f *frame) CallEach(context.Context, Batch) (int, error) { return 0, errNoCode }
func (f *frame) Fresh(*Life) Frame                            { return new(frame) }

func (f *frame) Slots() (env, hidden reflect.Value) {
	return reflect.ValueOf(&f.env).Elem(), reflect.Value{}
}

// servicePlan has a database, a cache on it that is started and stopped, and a
// server that is run.
func servicePlan() *plan.Plan {
	p := &plan.Plan{Name: "service", Order: []int{0, 1, 2}, Closing: []int{2, 1, 0}}
	for i, name := range []string{"DB", "Cache", "Server"} {
		p.Steps = append(p.Steps, plan.Step{
			Name: name, Place: &plan.Place{Selector: name, Index: []int{i}}, Twin: plan.None, Of: plan.None,
			Source: plan.Call, Needed: true, Eager: true, Buildable: true,
			Close: plan.Closing{Owned: true, Closer: "Close"},
		})
	}
	p.Steps[1].Needs, p.Steps[1].Start, p.Steps[1].Stop = []plan.Edge{{To: 0}}, "Start", "Stop"
	p.Steps[2].Needs, p.Steps[2].Run = []plan.Edge{{To: 1}}, "Run"
	return p
}

var errFault = errors.New("fault")

// carryOut builds and runs p, with a fault in one call. It returns the calls.
func carryOut(ctx context.Context, p *plan.Plan, fault string) (string, error) {
	var log []string
	note := func(call string) error {
		log = append(log, call)
		if call == fault {
			return errFault
		}
		return nil
	}
	method := func(verb string, result error) Method {
		return Method{TakesContext: true, Call: func(_ context.Context, v any) error {
			return errors.Join(note(verb+" "+v.(*component).name), result)
		}}
	}
	methods := &Methods{Start: method("start", nil), Run: method("run", ErrDone), Stop: method("stop", nil)}
	code := func(int) Code { return Code{Type: reflect.TypeFor[*component](), Methods: methods} }
	program := NewProgram(p, code, Support{Env: reflect.TypeFor[service](), Build: func(s Step) (reflect.Value, error) {
		name := p.Steps[s.Index()].Name
		return reflect.ValueOf(&component{name, &log}), note("build " + name)
	}})

	life := new(Life)
	err := life.Build(ctx, program, new(frame), Settings{})
	if err == nil {
		err = life.Run(ctx)
	}
	return strings.Join(log, ", "), err
}

func TestPlanIsCarriedOut(t *testing.T) {
	const built = "build DB, build Cache, build Server, "
	const whole = built + "start Cache, run Server, close Server, stop Cache, close Cache, close DB"
	for fault, want := range map[string]string{
		"":             whole,
		"build Server": built + "close Cache, close DB",
		"start Cache":  built + "start Cache, close Server, close Cache, close DB",
		"run Server":   whole,
		"stop Cache":   whole,
	} {
		calls, err := carryOut(t.Context(), servicePlan(), fault)
		require.Equal(t, want, calls, fault)
		require.Equal(t, fault != "", errors.Is(err, errFault), err)
	}
}

func TestPlanAloneDecidesWhatIsClosedAndWhen(t *testing.T) {
	p := servicePlan()
	slices.Reverse(p.Closing)
	p.Steps[1].Close.Never = true
	calls, err := carryOut(t.Context(), p, "")
	require.NoError(t, err)
	require.True(t, strings.HasSuffix(calls, "run Server, close DB, stop Cache, close Server"), calls)
}
