package engine

// publish copies to the public struct the fields that have been built since it
// last did. The caller holds mu.
func (b *builder) publish() {
	program, slots := b.life.program, &b.life.slots
	if b.published == nil {
		b.published = make([]bool, program.states)
		for _, s := range program.inputs {
			if !s.changed() {
				b.life.field(s).Set(slots.of(s))
			}
		}
	}
	for _, s := range program.closing {
		if s.Stored() && b.states[s.state] == built && !b.published[s.state] {
			b.published[s.state] = true
			b.life.field(s).Set(slots.of(s))
		}
	}
}

// openStruct readies the public struct for a constructor that takes it: fields
// that are still to come hold stand-ins, if their types allow.
func (b *builder) openStruct(by *step) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.returned {
		return
	}
	b.publish()
	for _, s := range b.life.program.eager {
		if !s.Stored() || !s.Placeholder || b.published[s.state] || b.states[s.state] == off {
			continue
		}
		if field := b.life.field(s); field.IsZero() {
			field.Set((&getter{b, by, s}).standIn())
		}
	}
}

// hasPublished reports whether the public struct holds the value of a field.
func (b *builder) hasPublished(s *step) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.published == nil {
		return b.returned
	}
	return s.givenAsIs() || s.Buildable && b.published[s.state]
}
