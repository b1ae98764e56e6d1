// Package store sets up an S3 client that cannot reach the network.
package store

import (
	"errors"
	"net/http"

	"example.com/service/conf"
	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/google/wire"
)

var Set = wire.NewSet(
	wire.InterfaceValue(new(aws.CredentialsProvider), aws.AnonymousCredentials{}),
	wire.InterfaceValue(new(aws.HTTPClient), Offline{}),
	NewRegion,
	wire.Struct(new(aws.Config), "Region", "Credentials", "HTTPClient"),
	Options,
	s3.NewFromConfig,
	wire.Bind(new(s3.HeadObjectAPIClient), new(*s3.Client)),
)

// Offline refuses every request.
type Offline struct{}

func (Offline) Do(*http.Request) (*http.Response, error) { return nil, errors.New("offline") }

func NewRegion(r conf.Region) string { return string(r) }

func Options() []func(*s3.Options) {
	return []func(*s3.Options){func(o *s3.Options) { o.UsePathStyle = true }}
}
