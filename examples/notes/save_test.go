package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestClosingSavesTheNotes(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notes.txt")
	for _, text := range []string{"buy rope", "tie it"} {
		app, life, err := NewApp(t.Context(), Config{File: file})
		if err != nil {
			t.Fatal(err)
		}
		if err := app.Notebook.Add(t.Context(), text); err != nil {
			t.Error(err)
		}
		if err := life.Close(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	saved, err := os.ReadFile(file)
	if want := "\"buy rope\"\n\"tie it\"\n"; err != nil || string(saved) != want {
		t.Errorf("got %q, %v; want %q", saved, err, want)
	}
}
