@echo off
setlocal DisableDelayedExpansion
title %~n0
if exist "%~dp0python\python.exe" goto unpacked
echo This file cannot work from within the zip, or away from the folder that came with it.
echo Right-click the zip, choose "Extract All", and open "%~n0" in the new folder.
pause
exit /b 1

:unpacked
"%~dp0python\python.exe" -I -B -m unblur.installer.download @ARGUMENTS@ %*
set status=%errorlevel%
if not %status%==0 if not %status%==1 echo It did not finish. It needs Windows 10 or later, of 64 bits, and the whole download.
echo.
pause
exit /b %status%
