package store

type DB struct{ Name string }

func Open(name string) *DB { return &DB{name} }

func OpenReplica() *DB { return &DB{"replica"} }
