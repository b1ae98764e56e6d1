-- name: Add :exec
UPDATE accounts SET balance = balance + @amount WHERE name = @name;

-- name: Balance :one
SELECT balance FROM accounts WHERE name = @name;
