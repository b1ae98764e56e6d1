package diagram_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/test/support/sample"
)

func TestWhy(t *testing.T) {
	for query, want := range map[string]string{
		"*sql.DB": `App: *sql.DB
	provided by store.Open (parts/new.go:30:6)
	needed by Users (app.go:15:2)
	  serves as user.Repo
	    needed by Signup (app.go:18:2)
	      needed through a knot by Mail (app.go:17:2)
	        needed lazily by Signup (app.go:18:2), as above
	      needed by UserAPI (app.go:19:2)
	        collected in Routes (app.go:21:2)
	          needed by Server (app.go:22:2)
	needed by Health (app.go:20:2)
	  needed through a knot by Health (app.go:20:2), as above
	  collected in Routes (app.go:21:2), as above
`,
		"Routes": `App.Routes: []web.Route (app.go:21:2)
	collects UserAPI (app.go:19:2)
	collects Health (app.go:20:2)
	needed by Server (app.go:22:2)
`,
		"Server": `App.Server: *http.Server (app.go:22:2)
	provided by web.NewServer (parts/new.go:120:6)
	tagged run
	runs Serve
	no other component needs it
`,
	} {
		got, err := diagram.Why(query, sample.Service())
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestWhyFinds(t *testing.T) {
	const db, log = "App: *sql.DB", "App.Log: *slog.Logger"
	for query, want := range map[string]string{
		"Log":                             log, // and not the provider advice.Log
		"App.Log":                         log,
		"*log/slog.Logger":                log,
		"sql.DB":                          db,
		"DB":                              db,
		"store.Open":                      db,
		"Tracer":                          "App.Base.Tracer: trace.Tracer",
		"[]example.com/shop/web.Route":    "App.Routes: []web.Route",
		"example.com/shop/user.Repo":      "App: user.Repo",
		"example.com/shop/mail/v2.Sender": "App.Mail: mail.Sender",
	} {
		got, err := diagram.Why(query, sample.Service())
		if assert.NoError(t, err, query) {
			assert.Equal(t, []string{want}, regexp.MustCompile(`(?m)^\S+ \S+`).FindAllString(got, -1), query)
		}
	}
}

func TestWhyFindsNothing(t *testing.T) {
	for query, fix := range map[string]string{"Singup": "did you mean Signup?", "Payments": "depgen show", "": "depgen show", "*": "depgen show"} {
		_, err := diagram.Why(query, sample.Service())
		require.ErrorContains(t, err, "no component is called "+strconv.Quote(query))
		require.ErrorContains(t, err, fix)
	}
}

func TestWhyGrowsLinearlyOnStackedDiamonds(t *testing.T) {
	const diamonds = 10_000
	g := diagram.Graph{Name: "App"}
	for i := range 3*diamonds + 1 {
		g.Nodes = append(g.Nodes, diagram.Node{Name: "N" + strconv.Itoa(i), Type: "T"})
	}
	for bottom := 0; bottom < 3*diamonds; bottom += 3 {
		for side := bottom + 1; side <= bottom+2; side++ {
			g.Edges = append(g.Edges, diagram.Edge{From: side, To: bottom}, diagram.Edge{From: bottom + 3, To: side})
		}
	}
	for _, query := range []string{"N0", "T"} { // one component, and all of them
		got, err := diagram.Why(query, g)
		require.NoError(t, err)
		assert.Equal(t, len(g.Edges), strings.Count(got, "needed by"), "each edge is printed once")
		assert.Less(t, len(got), 150*len(g.Edges))
	}
}

func TestWhyNamesWhatTakesTheEnvironment(t *testing.T) {
	got, err := diagram.Why("DB", diagram.Graph{Name: "App", Nodes: []diagram.Node{{Name: "DB"}, {Name: "Admin", TakesEnv: true}}})
	require.NoError(t, err)
	assert.Contains(t, got, "take the environment, such as that of Admin\n")
}

func TestWhyTellsGraphsOfOneNameApart(t *testing.T) {
	other := sample.Service()
	other.Package = "example.com/admin"
	got, err := diagram.Why("Server", sample.Service(), other)
	require.NoError(t, err)
	assert.Equal(t, []string{"example.com/shop.App.Server:", "example.com/admin.App.Server:"}, regexp.MustCompile(`(?m)^\S+`).FindAllString(got, -1))
}
