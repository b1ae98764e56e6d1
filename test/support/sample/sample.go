// Package sample holds the graphs on which the renderers are tested, by Go
// tests and by the checks in test/browser.
package sample

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
)

// Service is a small running environment with every kind of edge.
func Service() diagram.Graph {
	const (
		config = iota
		tracer
		log
		db
		logging
		users
		binding
		mail
		signup
		api
		health
		routes
		server
	)
	g := diagram.Graph{
		Name: "App", Package: "example.com/shop", Pos: diag.Pos{File: "app.go", Line: 9, Column: 6},
		Nodes: []diagram.Node{
			config:  {Name: "Config", Type: "config.Config", Kind: diagram.Input},
			tracer:  {Name: "Base.Tracer", Type: "trace.Tracer", Kind: diagram.Parent},
			log:     {Name: "Log", Type: "*slog.Logger", Kind: diagram.Field, Provider: "newLogger", Default: true},
			db:      {Type: "*sql.DB", Kind: diagram.Hidden, Provider: "store.Open", BuildTime: 12345678 * time.Nanosecond},
			logging: {Name: "Logging", Type: "advice.Advice", Kind: diagram.Field, Provider: "advice.Log", Global: true},
			users:   {Name: "Users", Type: "*store.Users", Kind: diagram.Field, Provider: "store.NewUsers", Module: "Accounts"},
			binding: {Type: "user.Repo", Kind: diagram.Binding, Advice: []string{"Logging"}},
			mail:    {Name: "Mail", Type: "mail.Sender", Kind: diagram.Field, Provider: "mail.New", Lazy: true, Local: true, State: diagram.Unbuilt},
			signup:  {Name: "Signup", Type: "*user.Signup", Kind: diagram.Field, Provider: "user.NewSignup", Module: "Accounts"},
			api:     {Name: "UserAPI", Type: "*web.UserAPI", Kind: diagram.Field, Provider: "web.NewUserAPI"},
			health:  {Name: "Health", Type: "web.Health", Kind: diagram.Field, Provider: "web.NewHealth", State: diagram.Failed},
			routes:  {Name: "Routes", Type: "[]web.Route", Kind: diagram.Group},
			server:  {Name: "Server", Type: "*http.Server", Kind: diagram.Field, Provider: "web.NewServer", Run: "Serve", State: diagram.Running},
		},
	}
	for i := range g.Nodes {
		n := &g.Nodes[i]
		if n.Name != "" {
			n.Pos = diag.Pos{File: "app.go", Line: 10 + i, Column: 2}
		}
		if n.Provider != "" {
			n.ProviderPos = diag.Pos{File: "parts/new.go", Line: 10 * i, Column: 6}
		}
	}
	link := func(kind diagram.EdgeKind, from int, to ...int) {
		for _, to := range to {
			g.Edges = append(g.Edges, diagram.Edge{From: from, To: to, Kind: kind})
		}
	}
	link(diagram.PlainEdge, log, config)
	link(diagram.PlainEdge, db, config, tracer)
	link(diagram.PlainEdge, logging, log)
	link(diagram.PlainEdge, users, db, db)
	link(diagram.BindingEdge, binding, users)
	link(diagram.AdviceEdge, binding, logging)
	link(diagram.PlainEdge, signup, binding)
	link(diagram.LazyEdge, signup, mail)
	link(diagram.KnotEdge, mail, signup)
	link(diagram.PlainEdge, api, signup)
	link(diagram.KnotEdge, health, health)
	link(diagram.PlainEdge, health, db)
	link(diagram.MemberEdge, routes, api, health)
	link(diagram.PlainEdge, server, routes, log)
	return g
}

// AwkwardTexts mean something in one of the formats.
func AwkwardTexts() []string {
	return []string{
		`map[string]chan<- T`,
		`struct{A int "x:\"</script><script>window.ran=1</script>\""}`,
		`<!-- <script> <img src=x onerror="window.ran=1">`,
		`func(*a.B, *c.D) (**E, __f__)`,
		`*sql.DB`,
		`New[T](x) ![a](b) ` + "`code` ~~s~~",
		`&amp; &#60; #60; #quot;`,
		`\N \G \l \n ends in \`,
		`"] --> end; %%{init: {}}%% a|b {c}`,
		`$$x^2$$ fa:fa-car style a:#fff;`,
		`direction TB`,
		`/*DATA*/ /*SCRIPT*/`,
		`データベース größe`,
	}
}

// Awkward is an injector with one of AwkwardTexts wherever a user's text goes.
func Awkward() diagram.Graph {
	texts := AwkwardTexts()
	g := diagram.Graph{Name: texts[1], Package: texts[2], Injector: true}
	for i, text := range texts {
		pos := diag.Pos{File: text, Line: 1}
		g.Nodes = append(g.Nodes, diagram.Node{
			Name: text, Type: text, Kind: diagram.Field, Pos: pos,
			Provider: text, ProviderPos: pos, Module: text, Advice: []string{text},
		})
		if i > 0 {
			g.Edges = append(g.Edges, diagram.Edge{From: i, To: i / 3, Kind: diagram.PlainEdge})
		}
	}
	return g
}

// Large has n components. Each needs up to three earlier ones, and a third of
// them the first.
func Large(n int) diagram.Graph {
	random := rand.New(rand.NewPCG(1, 2))
	g := diagram.Graph{Name: "Large", Package: "example.com/large"}
	for i := range n {
		g.Nodes = append(g.Nodes, diagram.Node{
			Name: fmt.Sprintf("Part%d", i), Type: fmt.Sprintf("*p%d.Part%d", i/10, i), Kind: diagram.Field,
			Pos:      diag.Pos{File: "large.go", Line: 10 + i, Column: 2},
			Provider: fmt.Sprintf("p%d.NewPart%d", i/10, i),
		})
		for range min(i, 3) {
			g.Edges = append(g.Edges, diagram.Edge{From: i, To: random.IntN(i), Kind: diagram.PlainEdge})
		}
		if i%3 == 1 {
			g.Edges = append(g.Edges, diagram.Edge{From: i, To: 0, Kind: diagram.PlainEdge})
		}
	}
	return g
}
