// Package store keeps notes in a database.
package store

import (
	"context"

	"gorm.io/gorm"
)

type Note struct {
	gorm.Model
	Text string
}

type Store struct{ db *gorm.DB }

func New(ctx context.Context, db *gorm.DB) (*Store, error) {
	return &Store{db}, db.WithContext(ctx).AutoMigrate(&Note{})
}

func (s *Store) Add(ctx context.Context, text string) (uint, error) {
	note := Note{Text: text}
	err := s.db.WithContext(ctx).Create(&note).Error
	return note.ID, err
}
