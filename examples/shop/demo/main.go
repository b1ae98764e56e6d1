// Demo builds the shop, starts it on a free loopback port, makes some requests
// and stops it with SIGTERM. It fails if anything is not as it should be.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

func main() {
	if err := demo(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func demo(out io.Writer) (err error) {
	dir, err := os.MkdirTemp("", "shop")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	binary := filepath.Join(dir, "shop")
	if text, err := exec.Command("go", "build", "-o", binary, "github.com/knot/knot/examples/shop").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, text)
	}

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, "-addr", "127.0.0.1:0", "-db", filepath.Join(dir, "shop.db"), "-ship-every", "200ms")
	log, err := cmd.StderrPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	v := &visit{out: out, log: bufio.NewScanner(log)}
	v.tour()

	fmt.Fprintln(out, "\nSIGTERM")
	err = cmd.Process.Signal(syscall.SIGTERM)
	v.await("server stopped")
	v.await("shipping stopped")
	if err := errors.Join(v.err, err, cmd.Wait()); err != nil {
		return err
	}
	fmt.Fprintln(out, "\nThe shop stopped cleanly.")
	return nil
}

// A visit talks to the shop. After its first error it does nothing.
type visit struct {
	out  io.Writer
	log  *bufio.Scanner
	seen []string // lines of the log that have been shown but not awaited
	addr string
	err  error
}

func (v *visit) tour() {
	_, v.addr, _ = strings.Cut(v.await("listening"), "addr=")
	v.request("GET", "/health", "", `{"DB":"ok"}`)
	v.request("POST", "/orders", `{"item":"rope","quantity":2}`, `"id":1`)
	v.await("method=Place")
	v.await("shipped")

	fmt.Fprintln(v.out, "\nThe next order is written before the stock runs out, in one transaction.")
	v.request("POST", "/orders", `{"item":"twine","quantity":99}`, "out of stock")
	v.await("out of stock")
	fmt.Fprintln(v.out, "\nSo it has left no row behind:")
	v.request("GET", "/orders", "", `[{"id":1,"item":"rope","quantity":2,"shipped":true}]`)
	v.await("method=List")
	v.request("GET", "/stock", "", `{"rope":8,"twine":3}`)
}

// await shows the log until it has a line with text, and returns that line.
func (v *visit) await(text string) string {
	for i := 0; v.err == nil; i++ {
		if i == len(v.seen) {
			if !v.log.Scan() {
				v.err = fmt.Errorf("the log ended without %q", text)
				break
			}
			_, line, _ := strings.Cut(v.log.Text(), " ") // without the time
			fmt.Fprintln(v.out, "  log:", line)
			v.seen = append(v.seen, line)
		}
		if line := v.seen[i]; strings.Contains(line, text) {
			v.seen[i] = ""
			return line
		}
	}
	return ""
}

func (v *visit) request(method, path, body, want string) {
	if v.err != nil {
		return
	}
	fmt.Fprintln(v.out, "\n"+strings.TrimSpace(method+" "+path+" "+body))
	var req *http.Request
	if req, v.err = http.NewRequest(method, "http://"+v.addr+path, strings.NewReader(body)); v.err != nil {
		return
	}
	resp, err := http.DefaultClient.Do(req)
	if v.err = err; err != nil {
		return
	}
	got, err := io.ReadAll(resp.Body)
	fmt.Fprintf(v.out, "  %s %s", resp.Status, got)
	if v.err = errors.Join(err, resp.Body.Close()); v.err == nil && !strings.Contains(string(got), want) {
		v.err = fmt.Errorf("%s %s: want %s", method, path, want)
	}
}
