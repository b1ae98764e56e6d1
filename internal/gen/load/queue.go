package load

// A queue runs jobs in order on a goroutine of its own, so that go/types checks
// one batch while the next is being read. The zero queue is ready for use, and
// has no goroutine until it is given a job.
//
// The jobs alone use the scopes of packages, Program.Info, Program.arrays,
// Package.failed and the errors of their decls until wait returns.
type queue struct {
	jobs chan func()
	done chan struct{}
}

func (q *queue) add(job func()) {
	if q.jobs == nil {
		const ahead = 256 // how far reading may run ahead of checking
		q.jobs, q.done = make(chan func(), ahead), make(chan struct{})
		go q.work()
	}
	q.jobs <- job
}

func (q *queue) work() {
	defer close(q.done)
	for job := range q.jobs {
		job()
	}
}

// wait returns once every job has run. No job may be added after it.
func (q *queue) wait() {
	if q.jobs != nil {
		close(q.jobs)
		<-q.done
	}
}
