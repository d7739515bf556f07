@echo off
rem Sets Stillroom up and opens it. "run test" sets it up and runs the tests.
setlocal
set "launcher="
rem The packages for a new Python come months after it, so one that has been tried goes first.
for %%v in (3.14 3.13 3.12 3.11 3) do if not defined launcher (
    py -%%v --version >nul 2>nul && set "launcher=py -%%v"
)
if not defined launcher set "launcher=python"
%launcher% "%~dp0packaging\bootstrap.py" %*
