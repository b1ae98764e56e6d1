package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	xmodule "golang.org/x/mod/module"
	"golang.org/x/mod/zip"
)

// publish returns the URL of a proxy that holds one module, made from dir.
func publish(t *testing.T, path, version, dir string) string {
	var archive strings.Builder
	require.NoError(t, zip.CreateFromDir(&archive, xmodule.Version{Path: path, Version: version}, dir))
	goMod, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	require.NoError(t, err)
	proxy := &module{t: t, dir: t.TempDir()}
	for name, content := range map[string]string{
		"list": version, version + ".info": fmt.Sprintf(`{"Version":%q}`, version), version + ".mod": string(goMod), version + ".zip": archive.String(),
	} {
		proxy.write(path+"/@v/"+name, content)
	}
	return "file:///" + strings.TrimPrefix(filepath.ToSlash(proxy.dir), "/")
}

// In a fresh clone, depgen is the first command to need a dependency.
func TestDependencyIsNotDownloaded(t *testing.T) {
	t.Parallel()
	lib := &module{t: t, dir: t.TempDir()}
	lib.write("go.mod", "module example.com/lib\n\ngo 1.26.0\n")
	lib.write("lib.go", "package lib\n\nimport \"example.com/lib/conf\"\n\ntype Client struct{ conf.Name }\n\n"+
		"func New(n conf.Name) *Client { return &Client{n} }\n")
	lib.write("conf/conf.go", "package conf\n\ntype Name string\n\nfunc NewName() Name { return \"wired\" }\n")

	m := newModule(t)
	m.write("go.mod", goMod()+"\nrequire example.com/lib v1.0.0\n")
	m.write("main.go", `package main

import (
	"context"
	"fmt"

	"example.com/lib"
	"example.com/lib/conf"
)

//dep:env
type App struct {
	Client *lib.Client
	Name   conf.Name
}

func main() {
	app, _, err := NewApp(context.Background())
	fmt.Println(app.Client.Name, err)
}
`)
	proxy := "GOPROXY=" + publish(t, "example.com/lib", "v1.0.0", lib.dir)
	m.env = append(m.env, proxy, "GOMODCACHE="+t.TempDir(), "GOSUMDB=off", "GOFLAGS=-buildvcs=false -modcacherw", "DEPGEN_CACHE="+t.TempDir())
	m.run("go", "mod", "download", "example.com/lib") // for go.sum
	m.run("go", "clean", "-modcache")

	m.env = append(m.env, "GOPROXY=off")
	out, err := m.command("depgen").CombinedOutput()
	require.Error(t, err)
	require.Contains(t, string(out), "cannot import example.com/lib: module lookup disabled by GOPROXY=off")

	m.env = append(m.env, proxy)
	m.run("depgen")
	require.Equal(t, "wired <nil>\n", m.run("go", "run", "."))

	m.run("go", "clean", "-modcache")
	m.run("depgen", "diff")
}
