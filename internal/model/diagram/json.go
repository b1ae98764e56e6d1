package diagram

import (
	"encoding/json"
	"path/filepath"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// formatVersion changes when a reader of the previous version would
// misunderstand a document. Adding a key or a kind does not change it.
const formatVersion = 1

// These types are the format that docs/graph.md promises. They are apart from
// the model so that it can change and the format not.
type (
	jsonDocument struct {
		Version int         `json:"version"`
		Graphs  []jsonGraph `json:"graphs"`
	}
	jsonGraph struct {
		Name       string     `json:"name"`
		Package    string     `json:"package"`
		Kind       string     `json:"kind"`
		Pos        jsonPos    `json:"pos,omitzero"`
		Components []jsonNode `json:"components"`
		Edges      []jsonEdge `json:"edges"`
	}
	jsonNode struct {
		ID            int      `json:"id"`
		Name          string   `json:"name,omitempty"`
		Type          string   `json:"type"`
		QualifiedType string   `json:"qualifiedType,omitempty"`
		Kind          Kind     `json:"kind"`
		Pos           jsonPos  `json:"pos,omitzero"`
		Provider      string   `json:"provider,omitempty"`
		ProviderPos   jsonPos  `json:"providerPos,omitzero"`
		Module        string   `json:"module,omitempty"`
		Flags         []string `json:"flags,omitempty"`
		Unused        bool     `json:"unused,omitempty"`
		TakesEnv      bool     `json:"takesEnv,omitempty"`
		Advice        []string `json:"advice,omitempty"`
		If            []string `json:"if,omitempty"`
		Decorators    []string `json:"decorators,omitempty"`
		Start         string   `json:"start,omitempty"`
		Run           string   `json:"run,omitempty"`
		Stop          string   `json:"stop,omitempty"`
		StopsBefore   []string `json:"stopsBefore,omitempty"`
		Closed        string   `json:"closed,omitempty"`
		State         State    `json:"state,omitempty"`
		BuildNanos    int64    `json:"buildNanos,omitempty"`
	}
	jsonEdge struct {
		From int      `json:"from"`
		To   int      `json:"to"`
		Kind EdgeKind `json:"kind"`
	}
	jsonPos struct {
		File   string `json:"file"`
		Line   int    `json:"line,omitempty"`
		Column int    `json:"column,omitempty"`
	}
)

// JSON renders graphs as one document for other programs to read.
func JSON(graphs ...Graph) string {
	var b strings.Builder
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	encode(enc, graphs)
	return b.String()
}

func encode(enc *json.Encoder, graphs []Graph) {
	doc := jsonDocument{Version: formatVersion, Graphs: make([]jsonGraph, len(graphs))}
	for i, g := range graphs {
		doc.Graphs[i] = toJSON(g)
	}
	_ = enc.Encode(doc) // strings and numbers, into memory: it cannot fail
}

func toJSON(g Graph) jsonGraph {
	j := jsonGraph{
		Name: g.Name, Package: g.Package, Kind: "environment", Pos: posToJSON(g.Pos),
		Components: make([]jsonNode, len(g.Nodes)),
		Edges:      []jsonEdge{},
	}
	if g.Injector {
		j.Kind = "injector"
	}
	for i, n := range g.Nodes {
		j.Components[i] = jsonNode{
			ID: i, Name: n.Name, Type: n.Type, QualifiedType: n.QualifiedType, Kind: n.Kind, Pos: posToJSON(n.Pos),
			Provider: n.Provider, ProviderPos: posToJSON(n.ProviderPos),
			Module: n.Module, Flags: n.flags(), Unused: n.Unused, TakesEnv: n.TakesEnv, Advice: n.Advice,
			If: n.If, Decorators: n.Decorators, Start: n.Start, Run: n.Run, Stop: n.Stop, StopsBefore: n.StopsBefore, Closed: n.Closed,
			State: n.State, BuildNanos: n.BuildTime.Nanoseconds(),
		}
	}
	for _, e := range g.DistinctEdges() {
		j.Edges = append(j.Edges, jsonEdge(e))
	}
	return j
}

func posToJSON(p diag.Pos) jsonPos {
	return jsonPos{File: filepath.ToSlash(p.File), Line: p.Line, Column: p.Column}
}
