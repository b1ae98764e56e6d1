package load

// Needs is a list of package-level names to be checked together, which is
// quicker than looking them up one by one. The zero value is empty.
type Needs struct {
	packages []*Package // in the order added
	names    map[*Package][]string
}

// Add adds a name of pkg, which need not exist.
func (n *Needs) Add(pkg *Package, name string) {
	if pkg.reached[name] != nil {
		return
	}
	if n.names == nil {
		n.names = map[*Package][]string{}
	}
	if n.names[pkg] == nil {
		n.packages = append(n.packages, pkg)
	}
	n.names[pkg] = append(n.names[pkg], name)
}

// Check does what [Package.Need] does, for each package.
func (n *Needs) Check() {
	var q queue
	n.enqueue(&q)
	q.wait()
}

// enqueue reads the declarations, and leaves it to q to check them.
func (n *Needs) enqueue(q *queue) {
	var wanted []*chunk
	for _, pkg := range n.packages {
		pkg.index()
		wanted = append(wanted, pkg.chunksOf(n.names[pkg]...)...)
	}
	parseChunks(wanted)
	for _, pkg := range n.packages {
		if pkg.checking {
			continue // an import cycle, which the importer reports
		}
		if pkg.prog.cfg.Full {
			pkg.checkWhole()
			continue
		}
		b := pkg.batchOf(n.names[pkg])
		b.prepare(q)
		if len(b.decls) > 0 {
			q.add(b.checker())
		}
	}
}
