package api

import (
	"context"
	"log/slog"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/knot/knot/examples/service/notespb"
)

// NewRPCServer returns a server for the Notes service.
func NewRPCServer(store Store, log *slog.Logger) *grpc.Server {
	server := grpc.NewServer(grpc.MaxRecvMsgSize(maxRequest))
	notespb.RegisterNotesServer(server, &notesService{store: store, log: log})
	return server
}

type notesService struct {
	notespb.UnimplementedNotesServer
	store Store
	log   *slog.Logger
}

func (s *notesService) Add(ctx context.Context, req *notespb.AddRequest) (*notespb.AddResponse, error) {
	id, err := s.store.Add(ctx, req.GetText())
	if err != nil {
		s.log.Error("adding a note", "err", err)
		return nil, status.Error(codes.Internal, "cannot add the note")
	}
	return &notespb.AddResponse{Id: id}, nil
}
