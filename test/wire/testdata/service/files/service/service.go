// Package service offers files.
package service

import (
	"example.com/service/conf"
	"example.com/service/files/store"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/google/wire"
)

var Set = wire.NewSet(store.Set, New)

type Service struct {
	Objects s3.HeadObjectAPIClient
	Bucket  string
}

func New(objects s3.HeadObjectAPIClient, b *conf.Bucket) *Service {
	return &Service{Objects: objects, Bucket: b.Name}
}
