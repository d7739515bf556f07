@echo off
rem Sets Stillroom up and opens it. "run test" sets it up and runs the tests.
set "launcher=python"
where py >nul 2>nul && set "launcher=py -3"
%launcher% "%~dp0packaging\bootstrap.py" %*
