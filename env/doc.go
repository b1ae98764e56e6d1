// Package env builds, runs and closes environments.
//
// An environment is a struct whose fields are components. [FixEnv] builds one,
// as does the function that depgen generates for it; both take the same
// [Option] values, follow the same rules and return a [Lifecycle]. [Keyed]
// keeps one environment, or any other handle, for each of many keys.
package env
