// Package oteladvice reports the calls of components to OpenTelemetry.
//
// In an environment, one field tagged global measures every component that can be
// wrapped:
//
//	Metrics  advice.Advice         `dep:"new=newMetrics,global"`
//	// ...
//	func newMetrics(meters *metric.MeterProvider) advice.Advice { return oteladvice.Metrics(meters) }
//
// Spans and measurements carry code.function.name, as in "Users.Get", and after a
// failure error.type. That describes the call's own error, not what other advice
// has wrapped it in, and is "panic" for a call that did not return. Arguments and
// results are never recorded.
package oteladvice
