package main

import (
	"context"
	"fmt"

	"example.com/shop/store"
)

type Report struct{ db *store.DB }

func NewReport(db *store.DB) *Report { return &Report{db} }

func (r *Report) Print(context.Context) error {
	_, err := fmt.Println("report on", r.db.Name)
	return err
}
