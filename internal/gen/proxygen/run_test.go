package proxygen_test

import (
	"fmt"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"

	"github.com/knot/knot/internal/gen/proxygen"
)

// The path is below knot's, so that the driver may import internal packages.
const sample = "github.com/knot/knot/sample"

// TestGeneratedCode gives every type of the packages below subjects/ a proxy,
// and every interface a fake of each kind. It vets them, and runs testdata/drive on
// each under the race detector.
func TestGeneratedCode(t *testing.T) {
	if testing.Short() {
		t.Skip("this vets hundreds of proxies and fakes, and builds them for the race detector")
	}
	dir := t.TempDir()
	archive, err := txtar.ParseFile("testdata/cases.txtar")
	require.NoError(t, err)
	files, err := txtar.FS(archive)
	require.NoError(t, err)
	require.NoError(t, os.CopyFS(dir, files))
	require.NoError(t, os.CopyFS(filepath.Join(dir, "drive"), os.DirFS("testdata/drive")))
	write(t, dir, "go.mod", fmt.Sprintf("module %s\ngo 1.26.0\nrequire github.com/knot/knot v0.0.0\nreplace github.com/knot/knot => %q\n", sample, absolute(t, "../../..")))
	write(t, dir, "subjects/random/random.go", randomPackage(60))

	pkgs, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedTypes | packages.NeedName | packages.NeedSyntax}, "./subjects/...")
	require.NoError(t, err)
	main, driven := "package main\n", 0
	for _, pkg := range pkgs {
		require.Empty(t, pkg.Errors)
		src, n := generate(t, pkg.Types)
		write(t, dir, strings.TrimPrefix(pkg.PkgPath, sample)+"/gen.go", src)
		main += fmt.Sprintf("import _ %q\n", pkg.PkgPath)
		driven += n
	}
	write(t, dir, "main.go", main+fmt.Sprintf("import %q\nfunc main() { drive.Run() }\n", sample+"/drive"))

	goCommand(t, dir, "vet", "./subjects/...")
	require.Equal(t, fmt.Sprintf("%d types\n", driven), goCommand(t, dir, "run", "-race", "."))
}

// generate returns the generated file of pkg, and how many types it drives.
func generate(t *testing.T, pkg *types.Package) (src string, driven int) {
	f := newFile(pkg)
	fakes := proxygen.NewFakes(f, f.Name)
	var ts []types.Type
	for _, name := range pkg.Scope().Names() {
		obj, ok := pkg.Scope().Lookup(name).(*types.TypeName)
		if !ok {
			continue
		}
		fake := "nil"
		if types.IsInterface(obj.Type()) {
			for _, fake := range []proxygen.Fake{
				{Name: "Fake" + name}, {Name: "Spy" + name, Calls: true}, {Name: "Stub" + name, Zero: true}, {Name: "Both" + name, Calls: true, Zero: true},
			} {
				fake.Type = obj.Type()
				require.NoError(t, fakes.Write(fake))
			}
			fake = fmt.Sprintf("&%s.Fakes{Plain: &Fake%s{}, Spy: &Spy%[2]s{}, Stub: &Stub%[2]s{}, Both: &Both%[2]s{}}", f.Import(sample+"/drive", "drive"), name)
		}
		if err := proxygen.Check(f, obj.Type()); err != nil {
			require.Regexp(t, "is generic|is not a func", err)
			continue
		}
		ts = append(ts, obj.Type())
		f.Printf("\nvar _ = %s.Add[%s](%s)\n", f.Import(sample+"/drive", "drive"), name, fake)
	}
	fakes.Finish()
	require.NoError(t, writeProxies(f, ts, "_1"))
	out, err := f.Bytes(header)
	require.NoError(t, err)
	return string(out), len(ts)
}

func goCommand(t *testing.T, dir string, args ...string) string {
	cmd := exec.Command("go", args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "go %v:\n%s", args, out)
	return string(out)
}

func write(t *testing.T, dir, name, content string) {
	path := filepath.Join(dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	require.NoError(t, err)
	return path
}
